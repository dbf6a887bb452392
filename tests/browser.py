import shutil

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
