# The made-up epicentre of a test.
epicentres: {架空の震源: 虚构的震源}
