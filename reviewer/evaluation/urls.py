from django.urls import path

from reviewer.evaluation import views

urlpatterns = [
    path("", views.evaluations, name="evaluations"),
    path("jobs/", views.jobs, name="evaluation_jobs"),
    path("stop/", views.stop, name="stop_evaluations"),
    path("<int:evaluation_id>/", views.report, name="evaluation"),
]
