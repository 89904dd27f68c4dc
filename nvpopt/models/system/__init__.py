"""From parts to a system: common cause, how a module decides, the fixed parts, and the structure."""
