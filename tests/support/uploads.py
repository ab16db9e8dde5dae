"""A registry that takes uploads as the distribution specification says, and can misbehave."""

from servers import Reply, Server, digest_of


class Receiver(Server):
    """Keeps blobs by digest and manifests by tag in `stored`. `guard` may answer first, and
    `committed` may replace the answer to a blob that has just been stored."""

    def __init__(self):
        super().__init__()
        self.stored, self.sessions, self.opening_headers = {}, {}, {}
        self.committed = lambda _blob: None

    def reply_to(self, request):
        self.requests.append(request)
        if refusal := self.guard(request):
            return refusal
        name = request.path.rsplit("/", 1)[-1]
        if request.method == "POST":
            return self.continue_at(b"", self.opening_headers)
        if "/uploads/" in request.path:
            return self.receive(name, request)
        if request.method == "PUT":
            self.stored[name] = request.body
            return Reply(status=201)
        return Reply(self.stored[name]) if name in self.stored else Reply(status=404)

    def continue_at(self, data, headers):
        """Each place serves one request, so a client must follow Location."""
        name = str(len(self.requests))
        self.sessions[name] = data
        return Reply(status=202, headers={"Location": f"{name}?state=a%3D"} | headers)

    def receive(self, name, request):
        if name not in self.sessions or request.query["state"] != ["a="]:
            return Reply(status=404)
        earlier = self.sessions.pop(name)
        data = earlier + request.body
        if request.method == "PATCH":
            if request.headers["content-range"] != f"{len(earlier)}-{len(data) - 1}":
                return Reply(status=416)
            return self.continue_at(data, {"Range": f"0-{len(data) - 1}"})
        if request.query["digest"] != [digest_of(data)]:
            return Reply(status=400)
        self.stored[digest_of(data)] = data
        return self.committed(data) or Reply(status=201)
