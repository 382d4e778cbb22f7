from django.urls import path

from reviewer.dashboard.views import overview, people
from reviewer.firms import views as data
from reviewer.index.views import index
from reviewer.lifecycle.views import models, periods
from reviewer.opinions import views as opinions
from reviewer.policy.views import policy
from reviewer.quality import views as quality

urlpatterns = [
    path("", overview.overview, name="overview"),
    path("jobs/", overview.jobs, name="jobs"),
    path("classify/", overview.classify, name="classify"),
    path("alarms/<int:alarm_id>/dismiss/", overview.dismiss, name="dismiss"),
    path("policy/", policy, name="policy"),
    path("data/", data.data, name="data"),
    path("data/<uuid:key>/", data.upload, name="upload"),
    path("data/rejects/<int:job_id>/", data.rejects, name="rejects"),
    path("data/nightly/", data.run_nightly, name="run_nightly"),
    path("export/", data.export, name="export"),
    path("models/", models.versions, name="versions"),
    path("models/train/", models.train, name="train"),
    path("models/<int:number>/release/", models.make_live, name="make_live"),
    path("likely-errors/", quality.list_likely_errors, name="likely_errors"),
    path("industries/", quality.movement, name="movement"),
    path("periods/<int:period_id>/", periods.period, name="period"),
    path("index/", index, name="index"),
    path("second-opinion/", opinions.second_opinion, name="second_opinion"),
    path("second-opinion/requests/", opinions.requests_file, name="requests_file"),
    path("people/", people.people, name="people"),
    path("log/", people.log, name="log"),
]
