# The made-up epicentre of a test.
epicentres: {架空の震源: 虛構的震源}
