"""`evtport gev`, on a table or on a grid."""
