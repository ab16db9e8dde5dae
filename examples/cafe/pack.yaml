pack_id: example.cafe
version: 0.1.0
kind: application
publisher: Example
display_name: Cafe
flows:
  - id: main
    file: flows/main.ygtc
    tags: [default]
    entrypoints: [default]
