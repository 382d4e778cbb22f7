from django.urls import include, path

from reviewer.dashboard.views import home
from reviewer.monitoring import views as monitoring
from reviewer.projects import views as projects
from reviewer.schemes import views as schemes

handler500 = monitoring.server_error
urlpatterns = [
    path("", home.home, name="home"),
    path("", include("reviewer.accounts.urls")),
    path("healthz", monitoring.health, name="health"),
    path("readyz", monitoring.ready, name="ready"),
    path("metrics", monitoring.metrics, name="metrics"),
    path("", include("reviewer.api.pages")),
    path("api/v1/", include("reviewer.api.urls")),
    path("projects/", home.project_list, name="projects"),
    path("schemes/", schemes.schemes, name="schemes"),
    path("schemes/<int:scheme_id>/new-project/", projects.new_project, name="new_project"),
    path("projects/<int:project_id>/", include("reviewer.coding.urls")),
    path("projects/<int:project_id>/supervise/", include("reviewer.dashboard.urls")),
    path("projects/<int:project_id>/supervise/evaluations/", include("reviewer.evaluation.urls")),
]
