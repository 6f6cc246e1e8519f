"""A child that runs the code it is sent, and answers with its `result`."""

from tpa.system.children import Owner

if __name__ == "__main__":
    print("a library's banner", end="", flush=True)
    owner = Owner()
    while True:
        names = {"result": None}
        exec(owner.receive(), names)
        owner.send(names["result"])
