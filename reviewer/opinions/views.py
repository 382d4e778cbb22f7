"""The supervisor's page for second opinions."""

from django.http import HttpResponse, StreamingHttpResponse
from django.shortcuts import redirect, render

from reviewer.core.storage import store_upload
from reviewer.core.web import from_script, refusal_as_message
from reviewer.jobs.panel import job_panel, jobs_response
from reviewer.jobs.services import start_job
from reviewer.opinions.files import request_download, require_second_opinions
from reviewer.opinions.jobs import ANSWERS, REQUESTS
from reviewer.opinions.status import destination, status
from reviewer.projects.access import ProjectRequest, requires
from reviewer.projects.models import Role


@requires(Role.SUPERVISOR, "GET", "POST")
def second_opinion(request: ProjectRequest) -> HttpResponse:
    project = request.project
    if request.method == "POST":
        with refusal_as_message(request):
            require_second_opinions(project)
            if "prepare" in request.POST:
                start_job(REQUESTS, project_id=project.pk, user=request.user)
            elif "rank_again" in request.POST:
                start_job(ANSWERS, project_id=project.pk, user=request.user)
            else:
                upload = store_upload(str(project.pk), request.FILES.getlist("files"))
                start_job(ANSWERS, project_id=project.pk, user=request.user, upload=str(upload))
        return redirect("second_opinion", project.pk)
    panel = job_panel(project.jobs.filter(kind__in=[REQUESTS, ANSWERS]), request.path)
    if from_script(request):
        return jobs_response(request, panel)
    return render(
        request, "opinions/second_opinion.html", panel | status(project) | {"destination": destination()}
    )


@requires(Role.SUPERVISOR)
def requests_file(request: ProjectRequest) -> StreamingHttpResponse:
    return request_download(request.project)
