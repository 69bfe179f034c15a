"""Commands that solve a case many times, or work on measurements."""
