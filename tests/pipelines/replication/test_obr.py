from pipelines.replication.obr import replicate


def test_every_published_figure_is_met(shared_data):
    rows = replicate(shared_data)
    assert len(rows) == 18
    assert [row.item for row in rows if not row.ok or row.fitted] == []
