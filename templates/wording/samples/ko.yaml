# The made-up epicentre of a test.
epicentres: {架空の震源: 가상의 진원}
