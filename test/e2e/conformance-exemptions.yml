# Scenarios of @modelcontextprotocol/conformance that do not apply. One that passes fails the run.
server:
  # They call the suite's own tools, such as test_simple_text. Echo MCP has exactly three.
  - tools-call-simple-text
  - tools-call-image
  - tools-call-audio
  - tools-call-embedded-resource
  - tools-call-mixed-content
  - tools-call-with-logging
  - tools-call-error
  - tools-call-with-progress
  - tools-call-sampling
  - tools-call-elicitation
  - elicitation-sep1034-defaults
  - elicitation-sep1330-enums
  # They read the suite's own test:// resources.
  - resources-read-text
  - resources-read-binary
  - resources-templates-read
  # Optional capabilities that the server does not declare.
  - resources-subscribe
  - resources-unsubscribe
  - logging-set-level
  - completion-complete
  - prompts-list
  - prompts-get-simple
  - prompts-get-with-args
  - prompts-get-embedded-resource
  - prompts-get-with-image
