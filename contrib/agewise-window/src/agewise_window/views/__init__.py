"""What the window shows. Each view draws a part of the workspace, and is drawn again when that part changes."""
