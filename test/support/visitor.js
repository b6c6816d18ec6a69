const ENTITIES = { "&amp;": "&", "&lt;": "<", "&gt;": ">", "&quot;": '"', "&#39;": "'" };
const unescaped = (text) => text.replace(/&[#\w]+;/g, (entity) => ENTITIES[entity] ?? entity);
const attribute = (tag, name) => unescaped(new RegExp(` ${name}="([^"]*)"`).exec(tag)?.[1] ?? "");

/** Stands in for a person's browser: it keeps cookies, whatever their port, and fills in forms. */
export class Visitor {
  cookies = new Map();

  /** `address` is what the server takes for the visitor's IP address. */
  constructor(address) {
    this.headers = address ? { "CF-Connecting-IP": address } : {};
  }

  get cookie() {
    return [...this.cookies].map((pair) => pair.join("=")).join("; ");
  }

  /** One request, with no redirect followed. */
  async open(url, { headers, ...init } = {}) {
    const response = await fetch(url, {
      ...init,
      headers: { ...this.headers, Cookie: this.cookie, ...headers },
      redirect: "manual",
    });
    for (const line of response.headers.getSetCookie()) {
      const [, name, value] = /^([^=]+)=([^;]*)/.exec(line);
      if (value === "") this.cookies.delete(name);
      else this.cookies.set(name, value);
    }
    const location = response.headers.get("Location");
    return {
      url: new URL(url),
      status: response.status,
      headers: response.headers,
      text: await response.text(),
      location: location && new URL(location, url),
    };
  }

  /** Sends the page's form, with its hidden fields and `fields`. */
  submit(page, fields, headers) {
    const form = /<form[^>]*>/.exec(page.text)?.[0];
    if (!form) throw new Error(`${page.url} answered ${page.status} with no form:\n${page.text}`);
    const hidden = (page.text.match(/<input type="hidden"[^>]*>/g) ?? []).map((input) => [
      attribute(input, "name"),
      attribute(input, "value"),
    ]);
    return this.open(new URL(attribute(form, "action"), page.url), {
      method: "POST",
      headers: { Origin: page.url.origin, ...headers },
      body: new URLSearchParams({ ...Object.fromEntries(hidden), ...fields }),
    });
  }
}
