"""`sn75dp eye`: a front to `sn75dp.models.link`."""
