def kernel(function, compiled):
    return function
