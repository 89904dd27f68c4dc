"""Why a design fails as often as it does: causes, importances, cut sets and curves."""
