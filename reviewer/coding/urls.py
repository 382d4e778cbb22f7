from django.urls import path

from reviewer.coding.views import firms, industries, workbench
from reviewer.index.views import propose

urlpatterns = [
    path("queue/", workbench.workbench, name="workbench"),
    path("queue/next/", workbench.next_card, name="next_card"),
    path("queue/decide/", workbench.decide, name="decide"),
    path("queue/renew/", workbench.renew, name="renew"),
    path("queue/release/", workbench.release, name="release"),
    path("queue/unskip/", workbench.unskip, name="unskip"),
    path("queue/search/", industries.hits, name="hits"),
    path("queue/option/", industries.option, name="option"),
    path("queue/tree/", industries.branch, name="branch"),
    path("queue/propose/", propose, name="propose"),
    path("scheme/", industries.scheme, name="scheme"),
    path("describe/", industries.describe, name="describe"),
    path("firms/", firms.firm_list, name="firms"),
    path("firms/<int:firm_id>/", firms.firm, name="firm"),
    path("decisions/", firms.recent, name="recent"),
]
