"""Reading lists, layouts and plans; writing plans and pick sheets."""
