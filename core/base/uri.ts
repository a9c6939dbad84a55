/**
 * URI references (RFC 3986), extended to any characters as IRIs are. `URL` does not serve, as it escapes and normalizes.
 * @module
 */

/** Scheme, authority, path, query and fragment, each with its delimiter (appendix B). It matches every string. */
const COMPONENTS = /^([^:/?#]*:)?(\/\/[^/?#]*)?([^?#]*)(\?[^#]*)?(#.*)?$/s;
const AUTHORITY = /^\/\/(?:[^@]*@)?(?:\[[^\]]+\]|[^:@[\]]*)(?::\d*)?$/;

/** Whether the reference has a scheme, and so needs no base. */
export function isAbsoluteUri(text: string): boolean {
  return /^[A-Za-z][A-Za-z\d+.-]*:/.test(text);
}

/** Whether the text is a URI reference, or would be one with its spaces and other foreign characters escaped. */
export function isValidUri(text: string): boolean {
  const [, scheme, authority, , , fragment = ""] = COMPONENTS.exec(text)!;
  return (scheme === undefined || isAbsoluteUri(scheme)) && (authority === undefined || AUTHORITY.test(authority)) &&
    !fragment.includes("#", 1) && !/%(?![\dA-Fa-f]{2})/.test(text);
}

/**
 * Resolves a reference (section 5.2); an absolute one comes back as it is. The result is `undefined` if either
 * argument is invalid, if the base is relative, or if a path would be resolved against a base such as `urn:a:b`.
 */
export function resolveUri(reference: string, base: string): string | undefined {
  if (!isValidUri(reference)) return undefined;
  if (isAbsoluteUri(reference)) return reference;
  if (!isAbsoluteUri(base) || !isValidUri(base)) return undefined;
  const [, , authority, path, query, fragment = ""] = COMPONENTS.exec(reference)!;
  const [, scheme, baseAuthority = "", basePath, baseQuery = ""] = COMPONENTS.exec(base)!;
  if (authority === undefined && path === "") {
    return scheme + baseAuthority + basePath + (query ?? baseQuery) + fragment;
  }
  const directory = basePath.slice(0, basePath.lastIndexOf("/") + 1);
  if (baseAuthority === "" && directory === "") return undefined;
  const merged = authority !== undefined || path.startsWith("/") ? path : (directory || "/") + path;
  return scheme + (authority ?? baseAuthority) + removeDotSegments(merged) + (query ?? "") + fragment;
}

/** Like {@link resolveUri}, but a reference stays as it is if there is no base, or it cannot be resolved. */
export function resolveIfPossible(reference: string, base: string | undefined): string {
  return (base && resolveUri(reference, base)) || reference;
}

/** Like {@link resolveUri}, but the base may be relative or absent, and a reference that cannot be resolved stays. */
export function resolveAgainst(reference: string, base: string = ""): string {
  if (isAbsoluteUri(base)) return resolveIfPossible(reference, base);
  if (isAbsoluteUri(reference) || reference.startsWith("/")) return reference;
  const kept: string[] = [];
  for (const segment of [...base.split("/").slice(0, -1), ...reference.split("/")]) {
    if (segment === ".." && kept.length > 0 && kept.at(-1) !== "..") kept.pop();
    else if (segment !== ".") kept.push(segment);
  }
  return kept.join("/");
}

function removeDotSegments(path: string): string {
  const segments = path.split("/");
  const root = path.startsWith("/") ? 1 : 0;
  const kept: string[] = [];
  segments.forEach((segment, index) => {
    if (segment === ".." && kept.length > root) kept.pop();
    if (segment !== "." && segment !== "..") kept.push(segment);
    else if (index === segments.length - 1) kept.push("");
  });
  return kept.join("/");
}
