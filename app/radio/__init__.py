"""Radio gateways: the links to them, and the codecs that make sense of their bytes."""
