// What the page must say by itself, because Python cannot: that it has stopped, or that a large
// file is still on its way. Both show in the page's one connection to it.

const LARGE_MESSAGE = 2 ** 20; // bytes. A smaller one is sent at once

/** Shows a sentence above the form, or takes it away if `text` is empty. */
function say(id, role, text) {
  document.getElementById(id)?.remove();
  if (!text) return null;
  const line = Object.assign(document.createElement("p"), { id, textContent: text });
  line.setAttribute("role", role);
  document.body.prepend(line);
  return line;
}

/** The form is hidden meanwhile, so that old results cannot be taken for those of a new file. */
function sayStopped(stopped) {
  document.body.classList.toggle("rds-stopped", stopped);
  const text =
    "The form has stopped, and nothing here works any more. If rds-core is still running, " +
    "reload this page. Otherwise start the form again.";
  say("rds-stopped", "alert", stopped ? text : "");
}

/** Shows how much of a large message has been sent, until Python answers. */
function followUpload(socket, bytes) {
  const line = say("rds-sending", "status", "Sending the file… ");
  const bar = line.appendChild(Object.assign(document.createElement("progress"), { max: bytes }));
  bar.setAttribute("aria-label", "Sent so far");
  const timer = setInterval(() => (bar.value = bytes - socket.bufferedAmount), 100);
  const finish = (event) => {
    if (event.type === "message" && socket.bufferedAmount > 0) return;
    clearInterval(timer);
    line.remove();
    socket.removeEventListener("message", finish);
  };
  socket.addEventListener("message", finish);
  socket.addEventListener("close", finish);
}

window.WebSocket = class extends window.WebSocket {
  constructor(...options) {
    super(...options);
    this.addEventListener("open", () => sayStopped(false));
    this.addEventListener("close", () => sayStopped(true));
  }

  send(message) {
    super.send(message);
    const bytes = message.byteLength ?? message.length;
    if (bytes > LARGE_MESSAGE) followUpload(this, bytes);
  }
};

// On leaving, Voilà asks the server to end this page's Python, which holds the survey. The server
// heeds that only if the request repeats this cookie, which no other site can read or set.
if (!/(^|; )_xsrf=/.test(document.cookie)) {
  document.cookie = `_xsrf=${crypto.randomUUID().replaceAll("-", "")}; path=/; SameSite=Strict`;
}
