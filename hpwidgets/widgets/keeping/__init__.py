"""The kernel's side of keeping a student's work in the browser, and of handing it in."""
