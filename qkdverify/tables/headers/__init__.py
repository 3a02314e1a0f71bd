"""From the text around the numbers to what each column holds, and in which unit."""
