"""An open P300/ERP brain-computer interface."""
