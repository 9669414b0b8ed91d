"""Problems and designs as users give them."""
