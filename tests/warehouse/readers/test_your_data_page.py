import re
from pathlib import Path

PAGE = Path(__file__).parents[3] / "docs" / "your-data.md"


def test_the_examples_read_as_the_page_says(read):
    examples = re.findall(
        r"`([\w-]+\.csv)`[^`]*(?:`borrower`[^`]*)?```csv\n(.*?)```", PAGE.read_text("utf-8"), re.DOTALL
    )
    values = {key: value for name, content in examples for key, value in read(content, name).items()}
    assert values["forecast.growth", "2027-01-01"] == 1.7
    assert values["scenario.Drought.inflation", "2026-01-01"] == 6.5
    assert values["exposure.ABSA.NEDBANK", "2025-09-01"] == 4.2
