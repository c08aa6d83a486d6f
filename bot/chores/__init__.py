"""What the scheduler does from time to time. Among several instances each is done once."""
