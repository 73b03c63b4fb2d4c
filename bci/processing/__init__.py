"""From samples to epochs: montage, filters, epocher and signal quality."""
