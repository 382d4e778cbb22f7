"""The product's settings, in a scratch home. DEEPIA_TEST_DATABASE_URL runs the same tests on PostgreSQL."""

import atexit
import os
import shutil
import tempfile

# The test models are tiny: more threads only wait for each other.
os.environ.setdefault("OMP_NUM_THREADS", "1")
# Playwright keeps an event loop in the thread that also runs the tests' queries.
os.environ["DJANGO_ALLOW_ASYNC_UNSAFE"] = "1"
for name in list(os.environ):
    if name == "REDIS_URL" or (name.startswith("DEEPIA_") and not name.startswith("DEEPIA_TEST_")):
        del os.environ[name]
os.environ["DATABASE_URL"] = os.environ.get("DEEPIA_TEST_DATABASE_URL", "")
# A test that forgets its mock must not reach the real hosts.
os.environ["DEEPIA_EDGAR_URL"] = os.environ["DEEPIA_CENSUS_URL"] = "unset://"
os.environ["DEEPIA_HOME"] = tempfile.mkdtemp(prefix="deepia-test-")
atexit.register(shutil.rmtree, os.environ["DEEPIA_HOME"], ignore_errors=True)

from reviewer.cli import exit_quickly  # noqa: E402
from reviewer.settings import *  # noqa: E402, F403
from reviewer.settings import DATABASES, HOME  # noqa: E402

exit_quickly()
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
if os.environ["DATABASE_URL"]:
    DATABASES["default"]["TEST"] = {"NAME": f"deepia_test_{os.getpid()}"}
    DATABASES["default"]["OPTIONS"]["options"] = "-c synchronous_commit=off"
else:
    # A file, so that threads have their own connections, as in the product.
    DATABASES["default"]["TEST"] = {"NAME": str(HOME / "test.sqlite3")}
    DATABASES["default"]["OPTIONS"]["init_command"] = "PRAGMA journal_mode=WAL; PRAGMA synchronous=OFF"
DATABASES["default"]["CONN_MAX_AGE"] = 0
