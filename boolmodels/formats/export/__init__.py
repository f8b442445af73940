"""What the writers of other tools' formats share: plain logic, safe names, and losses."""
