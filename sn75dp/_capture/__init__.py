"""Reading and judging logic-analyser captures."""
