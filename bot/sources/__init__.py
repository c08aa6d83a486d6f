"""Where telegrams come from by themselves: JMA's feed and dmdata's socket."""
