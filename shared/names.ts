export const SERVER_NAME = /^[A-Za-z0-9][A-Za-z0-9._-]{0,127}$/;
export const LABEL_KEY = /^[A-Za-z0-9][A-Za-z0-9._/-]{0,127}$/;
export const LABEL_VALUE = /^[A-Za-z0-9._-]{0,128}$/;
export const ENV_NAME = /^[A-Za-z_][A-Za-z0-9_]*$/;
export const OS_USER = /^\w[\w.@$-]{0,63}$/;
export const PROJECT_NAME = /^[a-z0-9][a-z0-9_-]{0,62}$/;
export const JOB_NAME = /^[A-Za-z0-9][A-Za-z0-9._-]{0,127}$/;

/** Variables that decide which code a program runs. A parameter or a secret cannot be one of them. */
const RESERVED = [
  'PATH|HOME|USER|LOGNAME|SHELL|PWD|TMPDIR',
  'IFS|ENV|BASH_.*|BASHOPTS|SHELLOPTS|PS4|PROMPT_COMMAND|CDPATH|GLOBIGNORE',
  '(LD|DYLD|GLIBC|GCONV|DROVER)_.*',
  'NODE_(OPTIONS|PATH)|PYTHON(PATH|HOME|STARTUP|WARNINGS|INSPECT|USERBASE)',
  'PERL5?(OPT|LIB)|RUBY(OPT|LIB)|JAVA_TOOL_OPTIONS|GIT_(SSH|SSH_COMMAND|EXEC_PATH|CONFIG.*)',
];
export const RESERVED_VARIABLE = new RegExp(`^(${RESERVED.join('|')})$`);
/** These do too, but a private index needs them as secrets. Only a parameter cannot be one. */
export const INSTALLER_VARIABLE = /^(PIP|UV)_/;
