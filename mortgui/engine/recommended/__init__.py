"""The recommended forecast: our own state-space model, built to forecast rather than to fit."""
