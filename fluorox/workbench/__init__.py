"""The browser application. It holds no science: its pages call `study` and `views`."""
