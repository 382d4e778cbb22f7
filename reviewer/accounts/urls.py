from django.contrib.auth.views import LogoutView
from django.urls import path

from reviewer.accounts import views
from reviewer.accounts.first_run import first_account

urlpatterns = [
    path("welcome/", first_account, name="first_account"),
    path("sign-in/", views.SignIn.as_view(), name="sign_in"),
    path("sign-out/", LogoutView.as_view(), name="sign_out"),
    path("password/", views.ChangePassword.as_view(), name="password"),
    path("sso/", views.single_sign_on, {"step": "Start"}, name="sso_start"),
    path("sso/callback/", views.single_sign_on, {"step": "Callback"}, name="sso_callback"),
]
