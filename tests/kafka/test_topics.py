import pytest
import yaml
from aiokafka.admin import NewTopic

from streams.agents import feed
from streams.journal.kafka.topics import Names
from streams.tracking.row import COLUMNS
from tests.support import ROOT
from tests.support.processes import wait_for


def create(site, name, partitions, settings):
    topic = f"{site.names.prefix}.{name}"
    site.admin(lambda admin: admin.create_topics([NewTopic(topic, partitions, 1, None, settings)]))
    wait_for(lambda: topic in site.admin(lambda admin: admin.list_topics()), "the topic")


@pytest.mark.parametrize(
    ("name", "partitions", "settings", "said"),
    [
        ("patient-state", 3, {"cleanup.policy": "compact"}, "has 3 partitions, and needs 1"),
        ("journal", 1, {}, "has cleanup.policy=delete, and needs compact"),
        ("care", 1, {"retention.ms": "1000"}, "has retention.ms=1000, and needs at least"),
        ("care", 1, {}, "has message.timestamp.type=CreateTime, and needs LogAppendTime"),
        ("blobs", 1, {"max.message.bytes": "1000"}, "has max.message.bytes=1000"),
    ],
)
def test_a_wrong_topic_is_named(unstaffed, name, partitions, settings, said):
    create(unstaffed, name, partitions, settings)
    assert (
        f"{unstaffed.names.prefix}.{name} {said}" in unstaffed.run("incidents", exit_code=1).stderr
    )


def test_too_little_replication_is_named_and_ends_a_worker(unstaffed):
    refused = unstaffed.run("incidents", "--kafka-replication", 3, exit_code=1)
    assert "cannot create the topic" in refused.stderr
    unstaffed.run("incidents")
    worker = unstaffed.start_worker("--kafka-replication", 3)
    assert worker.process.wait(90) == 1
    assert f"{unstaffed.names.journal} has replication 1, and needs 3" in worker.log()
    assert "Traceback" not in worker.log()


def test_the_feed_has_every_column_of_a_row():
    assert [each["name"] for each in feed.schema()["fields"]] == ["incident", "position", *COLUMNS]


def test_the_asyncapi_document_names_the_public_topics_and_their_schemas():
    channels = yaml.safe_load((ROOT / "docs/asyncapi.yaml").read_text())["channels"].values()
    names = Names("tagtrail")
    schemas = {
        channel["address"]: message["payload"].get("schema", {}).get("$ref")
        for channel in channels
        for message in channel["messages"].values()
    }
    assert schemas == {
        **{topic: f"../schemas/v2/{kind}.avsc" for kind, topic in names.inputs.items()},
        names.feed: "../schemas/feed/v1/patient-state.avsc",
        names.rejects: None,
    }
    assert all((ROOT / "docs" / path).is_file() for path in schemas.values() if path)
