"""An OAuth 2 token endpoint on loopback, whose signed tokens a broker can verify."""

import base64
import json
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs

from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import padding, rsa

AUDIENCE = "kafka"


def _encoded(data):
    return base64.urlsafe_b64encode(data).decode().rstrip("=")


class IdentityProvider(ThreadingHTTPServer):
    """It knows one client, and redirects any path but /token."""

    def __init__(self, client, secret):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.client, self.life_s, self.granted = client, 600, []
        self.login = "Basic " + base64.b64encode(f"{client}:{secret}".encode()).decode()
        self.url = f"http://127.0.0.1:{self.server_address[1]}/token"
        self._key = rsa.generate_private_key(public_exponent=65_537, key_size=2048)
        threading.Thread(target=self.serve_forever, daemon=True).start()

    def key_set(self):
        modulus = _encoded(self._key.public_key().public_numbers().n.to_bytes(256))
        return json.dumps({"keys": [{"kty": "RSA", "kid": "1", "e": "AQAB", "n": modulus}]})

    def token(self, life_s):
        now = int(time.time())
        claims = {"sub": self.client, "aud": AUDIENCE, "iat": now - 3600, "exp": now + life_s}
        parts = {"alg": "RS256", "kid": "1"}, claims
        signed = ".".join(_encoded(json.dumps(part).encode()) for part in parts)
        signature = self._key.sign(signed.encode(), padding.PKCS1v15(), hashes.SHA256())
        return f"{signed}.{_encoded(signature)}"

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        form = parse_qs(self.rfile.read(int(self.headers["Content-Length"])).decode())
        provider, grant = self.server, {}
        if self.path != "/token":
            self.send_response(302)
            self.send_header("Location", provider.url)
        elif self.headers["Authorization"] != provider.login:
            self.send_response(401)
        elif form != {"grant_type": ["client_credentials"], "scope": [AUDIENCE]}:
            self.send_response(400)
        else:
            self.send_response(200)
            provider.granted.append(provider.token(provider.life_s))
            grant = {"access_token": provider.granted[-1], "expires_in": provider.life_s}
        self.end_headers()
        self.wfile.write(json.dumps(grant).encode())

    def log_message(self, *_):
        pass
