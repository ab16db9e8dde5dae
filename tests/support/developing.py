"""Runs `greentic-pack dev`, and talks to it as its page does."""

from hosts import Host, post, wait_for


class Dev(Host):
    """`with Dev(pack, source, *flags) as dev:`"""

    def __init__(self, program, source, *flags, env=None):
        super().__init__(program, source, *flags, env=env, command="dev")

    @property
    def state(self):
        return self.ask("GET", "/api/state").json

    def call(self, name, /, **body):
        answer = post(self, f"/api/{name}", body)
        assert answer.status == 200, answer.body
        return answer.json

    def say(self, text=None, **more):
        """Returns the new turn."""
        return self.call("messages", text=text, **more)["turns"][-1]

    def trace(self, index):
        return self.ask("GET", f"/api/traces/{index}").json

    def wait_until(self, condition):
        """Returns the first state for which the condition holds."""
        return wait_for(lambda: condition(state := self.state) and state, "a reload")
