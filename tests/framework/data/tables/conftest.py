import pytest

from agewise import DataError
from agewise.study import read_table


@pytest.fixture
def reading(saved):
    """Makes a reader of tables that are typed with | between their rows, from a function of a `Table`."""

    def reader(understand):
        def read(text, **options):
            return understand(read_table({"file": saved(text.replace("|", "\n")), **options}))

        def answers(text, **options):
            """What each choice of a question leads to, in their order."""
            with pytest.raises(DataError) as asked:
                read(text, **options)
            return [read(text, **(options | choice.options)) for choice in asked.value.choices]

        read.answers = answers
        return read

    return reader
