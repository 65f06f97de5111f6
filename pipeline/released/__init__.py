"""What is here only for programs written against an earlier release."""
