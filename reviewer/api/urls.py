from django.urls import path

from reviewer.api import imports

urlpatterns = [
    path("projects/<str:project>/imports/", imports.Imports.as_view(), name="api_imports"),
    path("projects/<str:project>/jobs/<int:job_id>/", imports.OneJob.as_view(), name="api_job"),
    path("projects/<str:project>/jobs/<int:job_id>/rejects/", imports.Rejects.as_view(), name="api_rejects"),
]
