"""What the tests do through the product's services. These run in a process of the installation under test."""

from collections import Counter

from django.db import close_old_connections

from classifier import load_model
from reviewer.accounts.models import User
from reviewer.edgar.feed import subscribe
from reviewer.jobs import services, tasks
from reviewer.jobs.models import Job
from reviewer.policy.changes import set_policy
from reviewer.projects.services import create_project, project_named, set_role
from reviewer.schemes.models import Scheme
from reviewer.schemes.services import store_scheme
from tests import building, toy


def call(function, arguments, options):
    close_old_connections()
    return function(*arguments, **options)


def make_project(name):
    scheme = Scheme.objects.first() or store_scheme(name="toy", tree=toy.TREE)
    project = create_project(name=name, scheme=scheme, level=3)
    set_policy(project=project, audit_share=0)
    building.import_toy_firms(project, 140, "2020", coded=True)
    return project.pk


def set_member(name, role, project="toy"):
    user = User.objects.filter(username=name).first() or User.objects.create_user(
        name, password=building.PASSWORD
    )
    set_role(project=project_named(project), member=user, role=role)
    return user.pk


def add_firms(prefix, count):
    building.import_toy_firms(project_named("toy"), count, "2021", prefix=prefix)


def add_feed(name, since):
    subscribe(project=project_named(name), contact="Example Registry coding@example.org", since=since)


def start_job(kind, project="toy", **options):
    return services.start_job(kind, project_id=project_named(project).pk, **options).pk


def deliver_again(job_id):
    tasks.run_job.delay(job_id)
    for part in Job.objects.get(pk=job_id).parts.filter(done=False):
        tasks.run_part.delay(part.pk)


def statuses(prefix):
    """How many of these firms have each status, and how many predictions and assignments they have had."""
    filings = project_named("toy").filings.filter(firm__identifier__startswith=prefix)
    history = {
        name: filings.filter(**{f"{name}__isnull": False}).count() for name in ("predictions", "assignments")
    }
    return dict(Counter(filings.values_list("status", flat=True))) | history


def versions(seed, project="toy"):
    """For each version with this seed: its training_examples, and what its file makes of a bank."""
    return [
        (
            version.training_examples.filter(assignment__source="imported").count(),
            load_model(version.file.path).suggest("banking loans")[0].code,
        )
        for version in project_named(project).model_versions.filter(settings__seed=seed)
    ]
