"""An OpenID provider on loopback. It checks the client as a real one does, and can be told to misbehave."""

import json
import secrets
import threading
import time
from base64 import b64encode, urlsafe_b64encode
from functools import cache
from hashlib import sha256
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlencode, urlsplit

import jwt
from cryptography.hazmat.primitives.asymmetric import rsa

CLIENT, SECRET = "deepia", "the-secret-that-client-and-provider-share"


@cache
def key_named(name):
    return rsa.generate_private_key(public_exponent=65537, key_size=2048)


class Provider(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.issuer = f"http://127.0.0.1:{self.server_port}/{secrets.token_hex(4)}"
        self.claims = {"sub": "s-1", "preferred_username": "ada"}
        self.profile, self.document, self.grants = {}, {}, {}
        self.key, self.algorithm, self.key_id = key_named("published"), "RS256", "one"
        threading.Thread(target=self.serve_forever, args=[0.01], daemon=True).start()

    def stop(self):
        self.shutdown()
        self.server_close()

    def id_token(self, nonce):
        now = int(time.time())
        claims = {
            "iss": self.issuer,
            "aud": CLIENT,
            "iat": now,
            "exp": now + 300,
            "nonce": nonce,
        } | self.claims
        claims = {name: value for name, value in claims.items() if value is not None}
        return jwt.encode(claims, self.key, self.algorithm, {"kid": self.key_id})


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        provider, address = self.server, urlsplit(self.path)
        match address.path.rpartition("/")[2]:
            case "openid-configuration":
                names = ("authorization_endpoint", "token_endpoint", "userinfo_endpoint", "jwks_uri")
                endpoints = {name: f"{provider.issuer}/{name}" for name in names}
                self.answer({"issuer": provider.issuer} | endpoints | provider.document)
            case "jwks_uri":
                key = jwt.algorithms.RSAAlgorithm.to_jwk(key_named("published").public_key(), as_dict=True)
                self.answer({"keys": [key | {"kid": "one"}]})
            case "userinfo_endpoint":
                self.answer(provider.profile)
            case "authorization_endpoint":
                asked, code = dict(parse_qsl(address.query)), secrets.token_hex()
                provider.grants[code] = asked
                back = urlencode({"code": code, "state": asked["state"]})
                self.answer({}, 302, Location=f"{asked['redirect_uri']}?{back}")
            case _:
                self.answer({}, 404)

    def do_POST(self):
        provider = self.server
        sent = dict(parse_qsl(self.rfile.read(int(self.headers["Content-Length"])).decode()))
        if "client_secret_post" in provider.document.get("token_endpoint_auth_methods_supported", ()):
            known = (sent["client_id"], sent.get("client_secret")) == (CLIENT, SECRET)
        else:
            known = (
                self.headers["Authorization"] == "Basic " + b64encode(f"{CLIENT}:{SECRET}".encode()).decode()
            )
        asked = provider.grants.pop(sent["code"], {})
        proof = urlsafe_b64encode(sha256(sent["code_verifier"].encode()).digest()).decode().rstrip("=")
        if not known:
            self.answer({"error": "invalid_client"}, 401)
        elif (asked.get("code_challenge"), asked.get("redirect_uri")) != (proof, sent["redirect_uri"]):
            self.answer({"error": "invalid_grant"}, 400)
        else:
            self.answer({"id_token": provider.id_token(asked["nonce"]), "access_token": "access"})

    def answer(self, body, status=200, **headers):
        self.send_response(status)
        for name, value in {"Content-Type": "application/json", **headers}.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(json.dumps(body).encode())

    def log_message(self, *arguments):
        pass
