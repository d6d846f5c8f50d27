"""The classes that have methods. Each module that `matlab.objects` names has a `CLASS`."""
