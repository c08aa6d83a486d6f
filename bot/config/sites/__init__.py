"""Read the operator's sites, such as shops or offices, and select those that each rule asks for."""
