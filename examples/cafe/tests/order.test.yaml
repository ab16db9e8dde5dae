turns:
  - input: {text: hi}
    status: pending
    expect:
      /response/0/renderedCard/body/0/text: What would you like?
  - input: {metadata: {action: order, drink: tea}}
    expect:
      /0/text: One tea, coming up.
