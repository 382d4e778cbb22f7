"""Django's account forms, with shorter help texts."""

from typing import Any

from django.contrib.auth import authenticate, forms
from django.core.exceptions import ValidationError
from django.http import HttpRequest

from reviewer.accounts.models import User

PASSWORD_RULES = "Use at least 8 characters. Avoid common passwords, digits alone, and your name."


class SignInForm(forms.AuthenticationForm):
    error_messages = forms.AuthenticationForm.error_messages | {
        "invalid_login": "The username or the password is wrong. Both are case-sensitive."
    }


class FirstAccountForm(forms.UserCreationForm):
    class Meta:
        model = User
        fields = ("username", "email")
        help_texts = {"username": "", "email": "Optional. Alarms and nightly summaries go here."}

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.fields["password1"].help_text, self.fields["password2"].help_text = PASSWORD_RULES, ""


class ChangePasswordForm(forms.PasswordChangeForm):
    def __init__(self, request: HttpRequest, **options: Any) -> None:
        super().__init__(**options)
        self.request = request
        self.fields["new_password1"].help_text, self.fields["new_password2"].help_text = PASSWORD_RULES, ""

    def clean_old_password(self) -> str:
        # Check it like a sign-in, so that the throttle also limits guesses from a browser that was left open.
        password, username = self.cleaned_data["old_password"], self.user.get_username()
        if not authenticate(self.request, username=username, password=password):
            raise ValidationError(self.error_messages["password_incorrect"], code="password_incorrect")
        return password
