# The target that builds an ARKStep program against DeCStep with its source unchanged.
