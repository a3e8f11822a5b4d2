"""How to reach Kafka, and the names of the public topics."""

import math
import re
from pathlib import Path
from typing import Annotated, Literal, Self
from urllib.parse import urlsplit

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    Field,
    SecretStr,
    field_validator,
    model_validator,
)

_SERVER = re.compile(r"(?P<host>[\w-]{1,63}(?:\.[\w-]{1,63})*\.?|\[[\da-fA-F:.]+\])(?::(\d{1,5}))?")


def _topic_name(name: str) -> str:
    if not re.fullmatch(r"[A-Za-z0-9._-]{1,249}", name) or name in (".", ".."):
        raise ValueError("a topic's name is 1 to 249 letters, digits, dots, hyphens or underscores")
    return name


def _token_url(url: str) -> str:
    parts = urlsplit(url)
    is_local = parts.scheme == "http" and parts.hostname in ("127.0.0.1", "::1", "localhost")
    if not parts.hostname or not (is_local or parts.scheme == "https"):
        raise ValueError("expected an https:// address, since the secret is sent to it")
    return url


TopicName = Annotated[str, AfterValidator(_topic_name)]
_Extensions = dict[
    Annotated[str, Field(pattern="^[A-Za-z]+$")], Annotated[str, Field(pattern="^[ -~]+$")]
]


class KafkaSettings(BaseModel):
    """How to reach Kafka, and the names of the public topics."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", use_attribute_docstrings=True, hide_input_in_errors=True
    )

    broker: str = "127.0.0.1:9092"
    """Bootstrap servers, as host:port, separated by commas."""
    posts_topic: TopicName = "posts"
    """The input topic."""
    assignments_topic: TopicName = "pattern-assignments"
    """The topic of assignments."""
    patterns_topic: TopicName = "patterns"
    """The compacted topic of pattern summaries."""
    alerts_topic: TopicName = Field(
        default_factory=lambda given: f"{given.get('patterns_topic', '')[:242]}-alerts"
    )
    """The topic of alerts. Unset: PATTERNS_TOPIC-alerts."""
    dead_letter_topic: TopicName = "posts-dead-letter"
    """The topic of records that are not usable posts."""
    replication_factor: int | None = Field(default=None, ge=1, le=32_767)
    """Copies of each topic that sdhp creates. Unset: 3, or as many as there are brokers."""
    retention_days: float = Field(default=30, ge=0, le=36_500)
    """How long the output topics that sdhp creates keep a record. 0: for ever."""
    security_protocol: Literal["PLAINTEXT", "SSL", "SASL_PLAINTEXT", "SASL_SSL"] = "PLAINTEXT"
    """How the brokers' listener is secured. SSL means TLS."""
    ssl_ca_file: Path | None = None
    """PEM certificates of the authorities to trust. Unset: those of the system."""
    ssl_cert_file: Path | None = None
    """A PEM client certificate, for brokers that ask for one."""
    ssl_key_file: Path | None = None
    """The client certificate's unencrypted PEM key, if it is not in the same file."""
    sasl_mechanism: Literal["PLAIN", "SCRAM-SHA-256", "SCRAM-SHA-512", "OAUTHBEARER"] = "PLAIN"
    """How to log in."""
    sasl_username: str | None = None
    """The name to log in with."""
    sasl_password: SecretStr | None = None
    """The password. Other users of a machine can see flags: prefer a variable or a file."""
    sasl_password_file: Path | None = None
    """A file that holds the password, such as a container's secret."""
    sasl_oauth_token_url: Annotated[str, AfterValidator(_token_url)] | None = None
    """For OAUTHBEARER, where the name and password buy a token. Unset: the password is one."""
    sasl_oauth_scope: str | None = None
    """The scope to ask for there."""
    sasl_oauth_extensions: _Extensions = {}
    """What the brokers want beside the token, such as {"logicalCluster": "lkc-1"}."""

    @property
    def servers(self) -> list[str]:
        """Each bootstrap server, as host:port."""
        return self.broker.split(",")

    @property
    def retention_ms(self) -> int:
        """As Kafka has it: -1 is for ever."""
        return math.ceil(self.retention_days * 86_400_000) or -1

    @property
    def uses_tls(self) -> bool:
        return self.security_protocol.endswith("SSL")

    @property
    def uses_sasl(self) -> bool:
        return self.security_protocol.startswith("SASL")

    @property
    def uses_oauth(self) -> bool:
        return self.uses_sasl and self.sasl_mechanism == "OAUTHBEARER"

    @field_validator("broker")
    @classmethod
    def _with_ports(cls, broker: str) -> str:
        servers = []
        for server in broker.split(","):
            match = _SERVER.fullmatch(server.strip().removeprefix("kafka://"))
            if not match or not 0 < (port := int(match[2] or 9092)) < 65_536:
                raise ValueError("expected host:port, or several separated by commas")
            servers.append(f"{match['host']}:{port}")
        return ",".join(servers)

    @field_validator("security_protocol", "sasl_mechanism", mode="before")
    @classmethod
    def _in_any_case(cls, name: object) -> object:
        return name.upper() if isinstance(name, str) else name

    @model_validator(mode="after")
    def _topics_differ(self) -> Self:
        names = {
            self.posts_topic,
            self.assignments_topic,
            self.patterns_topic,
            self.dead_letter_topic,
        }
        if len(names) < 4:
            raise ValueError("the four topics need four different names")
        # A clash of the default name must not stop a deployment that is older than alerts.
        if "alerts_topic" in self.model_fields_set and self.alerts_topic in names:
            raise ValueError("alerts_topic needs a name that no other topic has")
        return self

    @model_validator(mode="after")
    def _security_is_whole(self) -> Self:
        # Ignoring a half-made set-up would send posts in the clear to someone who expects TLS.
        passwords = (self.sasl_password is not None) + (self.sasl_password_file is not None)
        if not self.uses_tls and (self.ssl_ca_file or self.ssl_cert_file or self.ssl_key_file):
            raise ValueError("the ssl_ settings need security_protocol SSL or SASL_SSL")
        if self.ssl_key_file and not self.ssl_cert_file:
            raise ValueError("ssl_key_file needs ssl_cert_file")
        if not self.uses_sasl and (self.sasl_username or passwords):
            raise ValueError("the sasl_ settings need security_protocol SASL_SSL or SASL_PLAINTEXT")
        oauth = self.sasl_oauth_token_url or self.sasl_oauth_scope or self.sasl_oauth_extensions
        if oauth and not self.uses_oauth:
            raise ValueError("the sasl_oauth_ settings need SASL, with sasl_mechanism OAUTHBEARER")
        if self.uses_oauth and not self.sasl_oauth_token_url:
            if passwords != 1 or self.sasl_oauth_scope:
                raise ValueError(
                    "OAUTHBEARER needs sasl_oauth_token_url, or else a token as either "
                    "sasl_password or sasl_password_file, and no scope"
                )
        elif self.uses_sasl and not (self.sasl_username and passwords == 1):
            raise ValueError(
                f"security_protocol {self.security_protocol} needs sasl_username, "
                "and either sasl_password or sasl_password_file"
            )
        return self
