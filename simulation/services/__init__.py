"""What the app and the commands use of the backend, beside the public API.

The interface may import `simulation` itself, these modules, and the plain data in `scenario`,
`outcomes`, `support`, `errors` and `version`; import-linter refuses the rest. There is a module a
topic, so that the first chart does not wait for code that it does not need. None of it is public.
"""
