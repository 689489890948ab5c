"""However known data are kept, they are read back as they were, or there is a question. Never another number."""

import random

import keeping
import pytest

from agewise import AgewiseError, DataError

TABLES = 250  # of each kind


def settled(writer, data, error, clean, depth=3):
    """Whether some choice, or a few in turn, leads to the clean data."""
    for choice in error.choices:
        try:
            if keeping.understood(writer, data | choice.options) == clean:
                return True
        except DataError as further:
            if depth > 1 and settled(writer, data | choice.options, further, clean, depth - 1):
                return True
        except AgewiseError:
            pass
    return False


@pytest.mark.parametrize("writer", [keeping.lives, keeping.readings, keeping.record], ids=lambda each: each.__name__)
def test_a_table_gives_the_clean_data_or_a_question_that_leads_to_them(saved, writer):
    questions = 0
    for seed in range(TABLES):
        generator = random.Random(seed)
        rows, options, clean = writer(generator)
        text = keeping.as_text(generator, rows)
        data, clean = {"file": saved(text), **options}, keeping.tidy(clean)
        try:
            right = keeping.understood(writer, data) == clean
        except DataError as error:
            questions += 1
            right = settled(writer, data, error, clean)
        assert right, f"Seed {seed}:\n{text}"
    assert questions < TABLES / 8  # asking about everything would pass the rest of this test
