"""From a model's text to its step.

text → ``tokens`` → ``syntax`` (a tree for each line) → ``system`` (checked and ordered) → ``algebra``
→ ``differences`` (rewritten to keep their digits) → ``lowering`` → ``program`` (a list of NumPy calls).
``compiled`` drives these, and ``model`` puts the result behind the hooks of ``Model``.
"""
