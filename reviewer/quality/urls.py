from django.urls import path

from reviewer.quality.views import models, overview, periods, policy

urlpatterns = [
    path("", overview.overview, name="overview"),
    path("jobs/", overview.jobs, name="jobs"),
    path("classify/", overview.classify, name="classify"),
    path("export/", overview.export, name="export"),
    path("policy/", policy.policy, name="policy"),
    path("models/", models.versions, name="versions"),
    path("models/train/", models.train, name="train"),
    path("models/<int:number>/release/", models.make_live, name="make_live"),
    path("periods/<int:period_id>/", periods.period, name="period"),
]
