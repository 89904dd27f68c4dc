"""The shipped studies, which install as `nvpopt.configs`."""
